name: Latvia
recipe: euro-member
codes: {iso2: LV, iso3: LVA, eurostat: LV}
euro_since: 2014

series:
  long_rate:  # FRED's copy has an id of another form
    sources:
      - provider: oecd
        id: LVA.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
      - {provider: fred, id: LVAIRLTLT01STM}
