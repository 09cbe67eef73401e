name: United Kingdom
start: 1961Q1

# The COVID indicator for 2020Q1-2022Q4: quarterly means of the Oxford stringency index
# (Blavatnik School of Government, CC BY 4.0).
covid: [16.7531, 74.8996, 66.2024, 69.539,
        84.6173, 59.5286, 44.7952, 42.9227,
        31.2494, 12.8602, 8.4557, 5.56]
