# A solver of the renewal equation, in base R. Grade it with
#
#     lotka grade -- Rscript examples/solver.R
#
# It takes the births as straight between steps and integrates by the trapezoid rule, with the
# kernel's value from inside each step. That keeps order 2 where the kernel jumps.

rows <- read.csv(file("stdin"))
stopifnot(rows$version == 1)

# The sum of an item's pieces at u. With side = "left", its value just before u.
evaluate <- function(item, u, side = "right") {
  p <- rows[rows$item == item, ]
  total <- numeric(length(u))
  for (i in seq_len(nrow(p))) {
    inside <- if (side == "right") u >= p$start[i] & u < p$end[i] else u > p$start[i] & u <= p$end[i]
    total[inside] <- total[inside] + p$value[i] * u[inside]^p$power[i] * exp(p$rate[i] * u[inside])
  }
  total
}

step <- rows$value[rows$item == "step"]
horizon <- rows$value[rows$item == "horizon"]
t <- round(step * 0:round(horizon / step), 10)
path <- evaluate("path", t)
before <- step / 2 * evaluate("maternity", t, "left")
after <- step / 2 * evaluate("maternity", t)
masses <- rows[rows$item == "mass", ]
lags <- round(masses$start / step)

births <- evaluate("forcing", t)
for (n in seq_along(t)[-1]) {
  ages <- 2:n
  past <- sum((before[ages] + after[ages]) * births[n + 1 - ages]) - after[n] * births[1]
  past <- past + sum(masses$value[lags < n] * births[n - lags[lags < n]])
  births[n] <- (births[n] + path[n] * past) / (1 - path[n] * after[1])
}

cat(sprintf("%.17g,%.17g\n", t, births), sep = "")
