name: Latvia
recipe: euro-member
codes: {iso2: LV, iso3: LVA, eurostat: LV}
euro_since: 2014

series:
  long_rate:  # FRED's copy has an id of another form
    sources:
      - {provider: oecd, path: "OECD.SDD.STES,DSD_STES@DF_FINMARK,", id: LVA.M.IRLT.PA._Z._Z._Z._Z.N}
      - {provider: fred, id: LVAIRLTLT01STM}
