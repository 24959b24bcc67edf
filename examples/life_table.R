# Life expectancy from a five-year life table, in base R. Grade it with
#
#     lotka grade --quantity e0 --steps 5 -- Rscript examples/life_table.R

groups <- read.csv(file("stdin"))
stopifnot(groups$version == 1)

mx <- groups$mx
open <- length(mx)
qx <- 5 * mx / (1 + 2.5 * mx)
lx <- cumprod(c(1, 1 - qx[-open]))
nLx <- c(2.5 * (lx[-open] + lx[-1]), lx[open] / mx[open])

cat(sprintf("%.17g\n", sum(nLx)))
