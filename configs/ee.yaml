name: Estonia
recipe: euro-member
codes: {iso2: EE, iso3: EST, eurostat: EE}
euro_since: 2011
