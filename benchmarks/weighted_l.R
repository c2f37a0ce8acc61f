# spatstat's K of the observed events and of 999 simulated catalogs. Prints the seconds, and K.
suppressMessages(library(spatstat))
folder <- commandArgs(trailingOnly = TRUE)[1]
cells <- read.csv(file.path(folder, "cells.csv"))
events <- read.csv(file.path(folder, "events.csv"))
column <- round((cells$x - min(cells$x)) / 0.1) + 1
row <- round((cells$y - min(cells$y)) / 0.1) + 1
values <- matrix(NA_real_, max(row), max(column))
values[cbind(row, column)] <- cells$intensity
rate <- im(values, xrange = range(cells$x) + c(-0.05, 0.05), yrange = range(cells$y) + c(-0.05, 0.05))
region <- as.polygonal(as.owin(rate))
r <- seq(0, 1, length.out = 101)

weighted_k <- function(x, y, lambda) {
  pattern <- ppp(x, y, window = region, check = FALSE)
  Kinhom(pattern, lambda, r = r, correction = "isotropic", renormalise = FALSE)$iso
}
set.seed(1)
seconds <- system.time({
  observed <- weighted_k(events$x, events$y, events$intensity)
  for (pattern in rpoispp(rate, nsim = 999)) weighted_k(pattern$x, pattern$y, rate[pattern, drop = FALSE])
})[["elapsed"]]
cat(seconds, format(observed, digits = 15), sep = "\n")
