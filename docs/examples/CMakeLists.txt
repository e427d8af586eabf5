add_executable(tones tones.cpp)
target_link_libraries(tones PRIVATE sigmill::filters)

add_test(NAME Example.FindsTheHiddenTone COMMAND tones)
set_tests_properties(Example.FindsTheHiddenTone PROPERTIES PASS_REGULAR_EXPRESSION "^before: 1000 Hz, after: 50 Hz\n$")

add_executable(roots roots.cpp)
target_link_libraries(roots PRIVATE sigmill::filters)

add_test(NAME Example.MultipliesAtTheRootsOfUnity COMMAND roots)
set_tests_properties(Example.MultipliesAtTheRootsOfUnity PROPERTIES PASS_REGULAR_EXPRESSION "^1 5 8 4 = 1 5 8 4\n$")

if(SIGMILL_PROGRAM)
  add_executable(chain chain.cpp)
  target_link_libraries(chain PRIVATE sigmill::pipeline)

  add_test(NAME Example.ListsThePeaksOfACleanedSignal COMMAND chain)
  set_tests_properties(Example.ListsThePeaksOfACleanedSignal PROPERTIES PASS_REGULAR_EXPRESSION "^time: 0.1 0.5 0.9\n$")
endif()
