name: Brazil
recipe: standard
codes: {iso2: BR, iso3: BRA}
group: emerging
inflation_target: 3
series:
  interest: {steps: []}  # the Selic rate is quoted as compounded over a year already
  long_rate: null  # the OECD's series is an administered lending rate, and no bond yield
