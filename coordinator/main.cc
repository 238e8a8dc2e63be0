#include "coordinator/program.h"

int main(int argc, char** argv) {
  return pushsum::coordinator::Main(argc, argv);
}
