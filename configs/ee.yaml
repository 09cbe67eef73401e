name: Estonia
recipe: euro-member
codes: {iso2: EE, iso3: EST, eurostat: EE}
euro_since: 2011

series:
  long_rate:  # FRED has no copy
    sources:
      - provider: oecd
        id: EST.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
