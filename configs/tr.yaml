name: Türkiye
recipe: standard
codes: {iso2: TR, iso3: TUR, eurostat: TR}
group: emerging
inflation_target: 5

series:
  long_rate: null  # the OECD has none
