add_executable(tones tones.cpp)
target_link_libraries(tones PRIVATE sigmill::filters)

add_test(NAME Example.FindsTheHiddenTone COMMAND tones)
set_tests_properties(Example.FindsTheHiddenTone PROPERTIES PASS_REGULAR_EXPRESSION "^before: 1000 Hz, after: 50 Hz\n$")
