# Times tseries::garch for the benchmark in this folder; peer.go describes the requests.

suppressPackageStartupMessages(library(tseries))

# A fit takes about as long as a tick of R's CPU clock.
repeats <- 20

# The variances of the window and of the day after it, from Tailwatch's first variance.
variances <- function(x, coefficients) {
  before <- mean(x^2)
  shocks <- coefficients[1] + coefficients[2] * c(before, x^2)
  as.vector(stats::filter(shocks, coefficients[3], method = "recursive", init = before))
}

log_likelihood <- function(x, coefficients) {
  sum(dnorm(x, sd = sqrt(head(variances(x, coefficients), -1)), log = TRUE))
}

answer <- function(size, level, returns, ours) {
  windows <- lapply(seq_len(length(returns) - size), function(day) returns[day + seq_len(size)])
  used <- system.time(for (x in rep(windows, repeats)) fit <- garch(x, trace = FALSE))
  seconds <- (used[["user.self"]] + used[["sys.self"]]) / (repeats * length(windows))
  theirs <- coef(fit)
  value_at_risk <- qnorm(level) * sqrt(tail(variances(x, theirs), 1))
  opinion <- c(log_likelihood(x, ours), log_likelihood(x, theirs), value_at_risk)
  paste(seconds, "|", paste(opinion, collapse = " "))
}

cat("R ", format(getRversion()), ", tseries ", format(packageVersion("tseries")), "\n", sep = "")
requests <- file("stdin", "r")
while (length(line <- readLines(requests, 1)) > 0) {
  lists <- lapply(strsplit(line, "|", fixed = TRUE)[[1]][-1], function(text) scan(text = text, quiet = TRUE))
  writeLines(answer(lists[[1]][1], lists[[1]][2], lists[[2]], lists[[3]]))
}
