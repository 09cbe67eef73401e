name: Indonesia
recipe: standard
codes: {iso2: ID, iso3: IDN}
group: emerging
inflation_target: 2.5
