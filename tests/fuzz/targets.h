// What the fuzzers run, and what the tests replay their corpus through. Each throws if a promise is broken.
#pragma once

#include <string_view>

void fuzz_model_file(std::string_view text);
void fuzz_numbers(std::string_view text);
