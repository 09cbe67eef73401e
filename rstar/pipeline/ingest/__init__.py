"""From providers to rawData/, and from there to the models' tables in inputData/."""
