# Times the R packages on the same files as speed.py, reading and writing included. Prints "name seconds" lines.
# Usage: Rscript peers.R DATA_FOLDER SCRATCH_FOLDER
suppressMessages({library(fields); library(gstat); library(sp)})
folders <- commandArgs(TRUE)
timed <- function(name, work) {
  code <- substitute(work)
  cat(name, median(replicate(3, system.time(eval(code, globalenv()))[["elapsed"]])), "\n")
}

# Neither package takes two outlets in one place, so such outlets are moved apart by a few centimetres.
read_outlets <- function(set, field) {
  outlets <- na.omit(read.csv(file.path(folders[1], set, "outlets.csv"))[c("x", "y", field)])
  outlets$x <- outlets$x + 0.03 * (ave(outlets$x, outlets$x, outlets$y, FUN = seq_along) - 1)
  outlets
}

fit <- function(set, field) {
  outlets <- read_outlets(set, field)
  model <- spatialProcess(as.matrix(outlets[c("x", "y")]), log(outlets[[field]]), mKrig.args = list(m = 1),
                          cov.args = list(Covariance = "Matern", smoothness = 0.5))
  saveRDS(model$summary, file.path(folders[2], "fit.rds"))
}
timed("london_fit", fit("london_gp", "patients"))
timed("memphis_fit", fit("memphis_banks", "volume"))

timed("memphis_map", {
  outlets <- read_outlets("memphis_banks", "volume")
  coordinates(outlets) <- ~ x + y
  cells <- SpatialGrid(GridTopology(c(765015, 3875015), c(30, 30), c(1000, 1000)))
  map <- krige(log(volume) ~ 1, outlets, cells, vgm(0.09, "Exp", 3800, 1.75), debug.level = 0)
  writeBin(c(map$var1.pred, sqrt(map$var1.var)), file.path(folders[2], "map.bin"), size = 4)
})
