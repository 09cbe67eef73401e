name: Lithuania
recipe: euro-member
codes: {iso2: LT, iso3: LTU, eurostat: LT}
euro_since: 2015

series:
  long_rate:  # FRED's copy has an id of another form
    sources:
      - {provider: oecd, path: "OECD.SDD.STES,DSD_STES@DF_FINMARK,", id: LTU.M.IRLT.PA._Z._Z._Z._Z.N}
      - {provider: fred, id: LTUIRLTLT01STM}
