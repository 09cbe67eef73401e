name: Colombia
recipe: standard
codes: {iso2: CO, iso3: COL}
group: emerging
inflation_target: 3

series:
  long_rate:  # FRED's copy has an id of another form
    sources:
      - {provider: oecd, path: "OECD.SDD.STES,DSD_STES@DF_FINMARK,", id: COL.M.IRLT.PA._Z._Z._Z._Z.N}
      - {provider: fred, id: COLIRLTLT01STM}
