name: India
recipe: standard
codes: {iso2: IN, iso3: IND}
group: emerging
inflation_target: 4
series:
  policy_rate:
    stale_after_days: 200  # the BIS has been seen 99 days behind
