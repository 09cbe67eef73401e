name: Slovakia
recipe: euro-member
codes: {iso2: SK, iso3: SVK, eurostat: SK}
euro_since: 2009
series:
  prices:  # the OECD's national index is frozen, with no successor
    from: harmonised_core
    fallbacks: [headline_prices]
  interbank_rate:  # it lacks nine months of 1997-99
    steps: [quarterly: mean, since: 1999Q3]
