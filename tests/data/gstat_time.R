# Writes gstat_time.json: made-up visits to wells, and what gstat's krigeST makes of them.
suppressMessages({library(gstat); library(sp); library(spacetime); library(jsonlite)})
set.seed(1)
wells <- cbind(x = round(runif(8, 0, 100), 1), y = round(runif(8, 0, 80), 1))
visits <- data.frame(wells[rep(1:8, 5), ], day = 18000 + rep(0:4 * 180, each = 8) + sample(0:20, 40, TRUE))
visits <- visits[order(visits$day), ][-c(3, 17, 30), ]
visits$value <- round(rnorm(nrow(visits)) + visits$x / 40, 3)
targets <- data.frame(x = c(50, wells[1, 1], 10, 90, 35), y = c(40, wells[1, 2], 70, 5, 35),
                      day = c(17950, 18100, 18370, 18600, 19000))

place <- function(table) SpatialPoints(as.matrix(table[c("x", "y")]))
time <- function(table) as.POSIXct(table$day * 86400, origin = "1970-01-01", tz = "UTC")
known <- STIDF(place(visits), time(visits), visits["value"], time(visits))
wanted <- STI(place(targets), time(targets), time(targets))
case <- function(text, model) {
  attr(model, "temporal unit") <- "days"
  found <- krigeST(value ~ 1, known, wanted, model, computeVar = TRUE)
  list(model = text, estimate = found$var1.pred, variance = found$var1.var)
}

cases <- list(
  metric = case(
    "0.1 nugget + 0.9 spherical(60, 60, 600) + 0.4 exponential(150, 150, 1500)",
    vgmST("metric", joint = vgm(0.4, "Exp", 50, add.to = vgm(0.9, "Sph", 60, 0.1)), stAni = 0.1)
  ),
  sum_metric = case(
    "0.1 nugget + 0.5 spherical(40, 40, inf) + 0.3 spherical(inf, inf, 500) + 0.6 exponential(90, 90, 1800)",
    vgmST("sumMetric", space = vgm(0.5, "Sph", 40), time = vgm(0.3, "Sph", 500),
          joint = vgm(0.6, "Exp", 30, 0.1), stAni = 0.05)
  )
)
write_json(list(visits = as.list(visits), targets = as.list(targets), cases = cases),
           "gstat_time.json", auto_unbox = TRUE, digits = 12)
