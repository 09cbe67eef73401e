name: India
recipe: standard
codes: {iso2: IN, iso3: IND}
group: emerging
inflation_target: 4
series:
  policy_rate:
    stale_after_days: 200  # the BIS has been seen 99 days behind
  long_rate:  # FRED's copy has an id of another form
    sources:
      - {provider: oecd, path: "OECD.SDD.STES,DSD_STES@DF_FINMARK,", id: IND.M.IRLT.PA._Z._Z._Z._Z.N}
      - {provider: fred, id: INDIRLTLT01STM}
