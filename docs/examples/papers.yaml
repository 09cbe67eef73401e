# The commands that make the tables and figures of five papers. docs/validation.md says how close they come.
#
# Run them in order from the project's folder. Most files are written to output/XX/MODEL/, and a later command
# may replace them, so look at each before you go on. Where an entry lists `economies`, run its commands for each
# of them in place of XX. Today's data have been revised, so the results differ somewhat from the papers'.
#
# `python -m benchmarks papers` runs every command on the data nearest to each paper's, and checks the files.

Data:
  - exhibit: Today's US data. Benati and Vitale's paper also needs those of ea, se, au and uk
    commands:
      - rstar fetch us
      - rstar prepare us
    files: [macro.data.us.csv, sw2007.data.us.csv, production.data.us.csv]

# Holston, Laubach and Williams (2017), the guide to their R programs. hlw.ipynb corresponds to its section 2.
Holston:
  - exhibit: Sections 7.3 and 7.7, stage 1 and lambda_g
    commands:
      - rstar estimate us --model hlw2017 --end 2017Q1 --stage 1
    files: [stage1.csv, stage1.png]
  - exhibit: Sections 7.4 and 7.7, stage 2 and lambda_z
    commands:
      - rstar estimate us --model hlw2017 --end 2017Q1 --stage 2
    files: [stage2.csv, stage2.png]
  - exhibit: Sections 7.5 to 8, stage 3 and its output
    commands:
      - rstar estimate us --model hlw2017 --end 2017Q1
    files: [estimates.csv, output.us.csv, one.sided.est.us.csv]

# Vitek (2018), "A Closed Form Multivariate Linear Filter"
Vitek:
  - exhibit: Proposition 1, the ordinary filter
    commands:
      - rstar gmlf us --model omlf --end 2018Q2
    files: [estimates.csv]
  - exhibit: Figures 1 and 2, Tables 1 to 3, and the distances of section IV.B, which are printed
    commands:
      - rstar gmlf us --end 2018Q2 --sensitivity
    files: [trends.png, cycles.png, sensitivity.smoothing.csv, sensitivity.weights.csv, sensitivity.structure.csv]

# Andrle (2013), "What Is in Your Output Gap?". The fetched data have a stand-in for his survey of expectations.
Andrle:
  - exhibit: Figure 1
    commands:
      - rstar explain us --model hp --beside hp-modified --start 1967Q1 --end 2010Q3
    files: [steady-weights.gap.png]
  - exhibit: Section III.A(c), the revisions of the two filters
    commands:
      - rstar realtime us --model hp --start 1967Q1 --end 2010Q3
      - rstar realtime us --model hp-modified --start 1967Q1 --end 2010Q3
    files: [realtime.gap.csv]
  - exhibit: Equation (31)
    commands:
      - rstar explain us --model hp --start 1967Q1 --end 2010Q3 --revision-variance
    files: [revision-variance.gap.png]
  - exhibit: Figure 2
    commands:
      - rstar explain us --model mvf --end 2010Q2
    files: [contributions.gap.png]
  - exhibit: Figure 3, and the gap's spectrum
    commands:
      - rstar explain us --model mvf --end 2010Q2 --growth Y,C --spectrum
    files: [transfer.gap.png, spectrum.gap.png]
  - exhibit: Figure 4
    commands:
      - rstar explain us --model mvf --end 2010Q2 --univariate
    files: [univariate.gap.png]
  - exhibit: Figure 5, for 2007Q2
    commands:
      - rstar estimate us --model mvf --end 2007Q1
      - rstar news us --model mvf --old output/us/mvf/input.csv --end 2007Q2 --sided two
    files: [news.gap.png]
  - exhibit: Figure 5, for 2009Q1
    commands:
      - rstar estimate us --model mvf --end 2008Q4
      - rstar news us --model mvf --old output/us/mvf/input.csv --end 2009Q1 --sided two
    files: [news.gap.png]
  - exhibit: Figure 6
    commands:
      - rstar explain us --model mvf --end 2010Q2 --only U --only C --only U,C --only U,C,Y
    files: [subsets.gap.png]
  - exhibit: Figure 7
    commands:
      - rstar explain us --model sw2007 --end 2004Q4 --of gap
    files: [contributions.gap.png]
  - exhibit: Figure 8. Add --set values.phi=0 for one measurement
    commands:
      - rstar explain demo --model docs/examples/two-signals.yaml --steady-weights
      - rstar explain demo --model docs/examples/two-signals.yaml --steady-weights --set values.rho=1
    files: [steady-weights.signal.png]
  - exhibit: Figure 9
    commands:
      - rstar explain us --model hp --transfer
    files: [transfer.gap.png]
  - exhibit: Figure 10
    commands:
      - rstar explain us --model mvf --end 2010Q2 --detrended hp
    files: [detrended.hp.png]
  - exhibit: Table 1
    commands:
      - rstar estimate us --model mvf --end 2010Q2 --set estimation=mode
    files: [mode.csv]
  - exhibit: Sections II.A.3 and II.A.4, for which he gives no result
    commands:
      - rstar explain us --model svar --end 2010Q3
      - rstar explain us --model production --end 2010Q3
    files: [contributions.gap.png]

# Cúrdia, Ferrero, Ng and Tambalotti (2015), the online appendix
Cúrdia:
  - exhibit: Figure B.1
    commands:
      - rstar estimate us --model cfnt --set rule=T
    files: [posterior.png]
  - exhibit: Figure B.2
    commands:
      - rstar estimate us --model cfnt
    files: [posterior.png]
  - exhibit: Appendix C, the HP gap inside the model, which is the column x_filter
    commands:
      - rstar estimate us --model cfnt --set rule=T_hp --set estimation=mode
    files: [states.csv]
  - exhibit: Table D.1 and Figure E.1. This is slow
    commands:
      - rstar rules us
    files: [rules.csv, rules.png]

# Benati and Vitale (2007), ECB Working Paper 797
Benati:
  - exhibit: Figure 1. rstar's chart inverts and shifts unemployment, and theirs does not
    economies: &five [us, ea, se, au, uk]
    commands:
      - rstar explain XX --model svar --end 2006Q4 --detrended bandpass
    files: [detrended.bandpass.png]
  - exhibit: Figures 2 to 11 (two charts), Tables 1 and 2 (the breaks), and Tables 3, 4 and 5
    economies: *five
    commands:
      - rstar estimate XX --model benati-vitale --end 2006Q4
    files: [rates.png, trends.png, breaks.csv, median_unbiased.csv, univariate.csv, maximum_likelihood.csv]
  - exhibit: Not in the paper, r* tied to the real rate
    economies: *five
    commands:
      - rstar estimate XX --model benati-vitale-anchored --end 2006Q4
    files: [rates.png]
