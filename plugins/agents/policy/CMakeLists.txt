find_package(Protobuf REQUIRED)
find_path(ONNX_INCLUDE_DIR onnx/onnx_pb.h REQUIRED)
find_library(ONNX_PROTO_LIBRARY onnx_proto REQUIRED)

calf_add_plugin(policy
  elementwise_operators.cpp layer_operators.cpp layout_operators.cpp network_builder.cpp
  onnx_node.cpp onnx_reader.cpp onnx_tensor.cpp output_scale.cpp plugin.cpp squashing.cpp tensor.cpp)
target_include_directories(policy SYSTEM PRIVATE ${ONNX_INCLUDE_DIR})
target_compile_definitions(policy PRIVATE ONNX_ML=1 ONNX_NAMESPACE=onnx)
target_link_libraries(policy PRIVATE ${ONNX_PROTO_LIBRARY} protobuf::libprotobuf)
