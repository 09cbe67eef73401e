name: Indonesia
recipe: standard
codes: {iso2: ID, iso3: IDN}
group: emerging
inflation_target: 2.5

series:
  long_rate:  # FRED has no copy
    sources:
      - provider: oecd
        id: IDN.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
