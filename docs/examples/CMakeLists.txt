add_executable(tones tones.cpp)
target_link_libraries(tones PRIVATE sigmill::filters)

add_test(NAME Example.FindsTheHiddenTone COMMAND tones)
set_tests_properties(Example.FindsTheHiddenTone PROPERTIES PASS_REGULAR_EXPRESSION "^before: 1000 Hz, after: 50 Hz\n$")

add_executable(roots roots.cpp)
target_link_libraries(roots PRIVATE sigmill::filters)

add_test(NAME Example.MultipliesAtTheRootsOfUnity COMMAND roots)
set_tests_properties(Example.MultipliesAtTheRootsOfUnity PROPERTIES PASS_REGULAR_EXPRESSION "^1 5 8 4 = 1 5 8 4\n$")
