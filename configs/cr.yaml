name: Costa Rica
recipe: standard
codes: {iso2: CR, iso3: CRI}
group: emerging
inflation_target: 3
series:
  short_rate:  # the BIS has no policy rate for it
    from: imf_rate
    fallbacks: [interbank_rate, overnight_rate]
  long_rate:  # FRED's copy has an id of another form
    sources:
      - {provider: oecd, path: "OECD.SDD.STES,DSD_STES@DF_FINMARK,", id: CRI.M.IRLT.PA._Z._Z._Z._Z.N}
      - {provider: fred, id: CRIIRLTLT01STM}
