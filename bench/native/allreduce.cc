// Calls MPI_Allreduce on DIMENSION doubles again and again, and prints the
// seconds that each call takes at the first rank.
//
// Usage: mpirun -n 8 bench-allreduce DIMENSION STEPS

#include <mpi.h>

#include <cstdio>
#include <string>
#include <vector>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const int dimension = std::stoi(argv[1]);
  const int steps = std::stoi(argv[2]);
  MPI_Init(&argc, &argv);
  // mpirun gives the ranks a terminal, to which every line would go at once.
  std::setvbuf(stdout, nullptr, _IOFBF, BUFSIZ);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const std::vector<double> input(dimension, rank);
  std::vector<double> sum(dimension);
  double printed_at = 0;
  for (int step = 0; step < steps; ++step) {
    const double start = MPI_Wtime();
    MPI_Allreduce(input.data(), sum.data(), dimension, MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    if (rank != 0) continue;
    std::printf("%.9f\n", MPI_Wtime() - start);
    // A slow run may be stopped, and its steps so far should count.
    if (MPI_Wtime() - printed_at < 0.1) continue;
    std::fflush(stdout);
    printed_at = MPI_Wtime();
  }
  MPI_Finalize();
}
