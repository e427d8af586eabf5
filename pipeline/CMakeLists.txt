# The only room that knows both filters/ and io/. Each folder links the one before it, never back.

find_package(TBB REQUIRED GLOBAL)

sigmill_library(graph PUBLIC sigmill_data PRIVATE TBB::tbb)
sigmill_library(stages PUBLIC sigmill_graph PRIVATE sigmill_filters sigmill_formats)
