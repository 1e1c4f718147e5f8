# Runs R irace 3.5 with its defaults: Rscript irace.R PARAMETER_FILE INSTANCES BUDGET SEED
# It prints a line for each run that it wants, and reads the cost from standard input.
suppressMessages(library(irace))
words <- commandArgs(TRUE)
answers <- file("stdin", "r")
parameters <- readParameters(words[1])

tell <- function(kind, instance, seed, configuration) {
  values <- Filter(Negate(is.na), as.list(configuration[1, parameters$names]))
  cat("\n", kind, " ", instance, " ", seed, paste0(" ", names(values), "=", unlist(values)), "\n", sep = "")
  flush(stdout())
}

runner <- function(experiment, scenario) {
  tell("@run", experiment$instance, experiment$seed, experiment$configuration)
  list(cost = as.numeric(readLines(answers, 1)))
}

scenario <- list(targetRunner = runner, instances = seq_len(as.integer(words[2])), logFile = "",
                 maxExperiments = as.integer(words[3]), seed = as.integer(words[4]))
tell("@best", 0, 0, irace(scenario = scenario, parameters = parameters))
