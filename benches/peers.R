# The comparisons with ape and phangorn. peers.py runs this: Rscript benches/peers.R FOLDER NJOIN
if (!requireNamespace("phangorn", quietly = TRUE)) {
  cat("(ape and phangorn are not installed)\n")
  quit()
}
suppressMessages({library(ape); library(phangorn)})
arguments <- commandArgs(trailingOnly = TRUE)
file <- function(name) file.path(arguments[1], name)
set.seed(1)

njoin <- function(...) system2(arguments[2], c(...), stdout = TRUE, stderr = TRUE)
our_tree <- function(...) read.tree(text = grep(";$", njoin("tree", ...), value = TRUE))
our_time <- function(...) {
  arguments <- c("tree", ..., "--timings")
  min(replicate(3, as.numeric(sub("build: ", "", grep("^build", njoin(arguments), value = TRUE)))))
}
measure <- function(...) as.numeric(system2("cargo", c("bench -q --bench measure --", ...), stdout = TRUE))
seconds <- function(work, runs = 3) min(replicate(runs, system.time(work())[["elapsed"]]))
report <- function(title, ours, theirs) cat(sprintf("| %s | %.4f | %.3f | %.1f |\n", title, ours, theirs, theirs / ours))
save_matrix <- function(d) { write.csv(d, file("matrix.csv")); file("matrix.csv") }
save_tree <- function(tree, name) { write.tree(tree, file(name)); file(name) }
load_matrix <- function(path) { d <- as.matrix(read.table(path, skip = 1, row.names = 1)); colnames(d) <- rownames(d); d }
noisy <- function(tree, sigma) { d <- as.dist(cophenetic(tree)); d * exp(rnorm(length(d), sd = sigma)) }

pair <- replicate(2, rtree(10000, rooted = FALSE), simplify = FALSE)
ours <- measure("time-rf", save_tree(pair[[1]], "a.nwk"), save_tree(pair[[2]], "b.nwk"))
report("Robinson-Foulds, 10,000 leaves; phangorn", ours, seconds(function() RF.dist(pair[[1]], pair[[2]])))

for (taxa in c(500, 2000)) {
  path <- file(sprintf("yule-%d.phy", taxa))
  d <- as.dist(load_matrix(path))
  tree <- unroot(upgma(d))
  theirs <- seconds(function() nnls.tree(d, tree, method = "unrooted", trace = 0), 1)
  report(sprintf("NNLS, %d taxa; phangorn", taxa), measure("time-nnls", save_tree(tree, "a.nwk"), path), theirs)
}
report("NJ and SPR, 2,000 taxa; ape fastme.bal", our_time(path, "--refine spr"), seconds(function() fastme.bal(d, nni = TRUE, spr = TRUE), 1))

dna <- as.DNAbin(simSeq(rtree(2000, br = function(n) rexp(n, 200)), l = 10000))
write.FASTA(dna, file("dna.fasta"))
ours <- seconds(function() njoin("tree", file("dna.fasta"), "--method single -o", file("a.nwk")))
report("JC69, 2,000 x 10,000 sites (ours from file to tree); ape", ours, seconds(function() dist.dna(dna, "JC69", pairwise.deletion = TRUE), 1))

starred <- list(nj = njs, bionj = bionjs, mvr = function(d) mvrs(d, d^2))
holed <- function(tree) { d <- noisy(tree, 0.05); d[runif(length(d)) < 0.1] <- NA; d }
d <- holed(rtree(200))
for (name in names(starred))
  report(sprintf("%s*, 200 taxa, 10%% missing; ape", toupper(name)), our_time(save_matrix(as.matrix(d)), "--allow-missing --method", name), seconds(function() starred[[name]](d)))

errors <- replicate(1500, {
  truth <- rtree(50, rooted = FALSE)
  d <- holed(truth)
  path <- save_matrix(as.matrix(d))
  sapply(names(starred), function(name) c(
    RF.dist(our_tree(path, "--allow-missing --method", name), truth),
    tryCatch(RF.dist(starred[[name]](d), truth), error = function(e) NA)))
})
for (name in names(starred)) {
  both <- na.omit(t(errors[, name, ]))
  cat(sprintf("%s*, 50 taxa, 10%% missing: mean RF %.2f here, %.2f in ape (difference %.2f, standard error %.2f; %d trees)\n",
              toupper(name), mean(both[, 1]), mean(both[, 2]), mean(both[, 1] - both[, 2]), sd(both[, 1] - both[, 2]) / sqrt(nrow(both)), nrow(both)))
}

pauplin <- function(tree, d) { tree$edge.length[] <- 1; sum(2^-cophenetic(tree)[rownames(d), rownames(d)] * d) }
lengths <- replicate(100, {
  d <- as.matrix(noisy(rtree(100), 0.2))
  c(pauplin(our_tree(save_matrix(d), "--refine spr"), d), pauplin(fastme.bal(d, nni = TRUE, spr = TRUE), d))
})
gap <- lengths[1, ] - lengths[2, ]
cat(sprintf("Balanced length after SPR, 100 matrices of 100 taxa: %.4f here, %.4f in ape (shorter %d times, longer %d times)\n",
            mean(lengths[1, ]), mean(lengths[2, ]), sum(gap < -1e-9), sum(gap > 1e-9)))
