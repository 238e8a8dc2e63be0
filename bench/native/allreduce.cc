// Prints the seconds that one MPI_Allreduce of DIMENSION doubles takes.
//
// Usage: mpirun -n 8 bench-allreduce DIMENSION REPEATS

#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const int dimension = std::stoi(argv[1]);
  std::vector<double> seconds(std::stoul(argv[2]));
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const std::vector<double> input(dimension, rank);
  std::vector<double> sum(dimension);
  for (double& slowest : seconds) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    MPI_Allreduce(input.data(), sum.data(), dimension, MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    const double own = MPI_Wtime() - start;
    MPI_Reduce(&own, &slowest, 1, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
  }
  std::ranges::sort(seconds);
  if (rank == 0) std::printf("%.9f\n", seconds[seconds.size() / 2]);
  MPI_Finalize();
}
