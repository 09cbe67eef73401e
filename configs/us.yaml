name: United States
start: 1961Q1

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
covid: [17.30428571, 72.03769231, 66.55586957, 68.50782609,
        67.61477778, 56.63527473, 51.20445652, 50.84456522,
        42.63344444, 29.13472527, 27.94532609, 23.7509434]
