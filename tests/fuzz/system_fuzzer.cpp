#include "tests/fuzz/system_exercise.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  calf::test::check_as_system_input(calf::test::bytes_of(data, size));
  return 0;
}
