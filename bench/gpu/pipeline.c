// Builds a Vulkan compute pipeline from a SPIR-V file on the first device, and prints the seconds that it took and the
// driver's statistics, one "name: value" on each line. The bindings are those of a gpu.js kernel.
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <vulkan/vulkan.h>

#define CHECK(call) \
  if ((call) < 0) return fprintf(stderr, "failed: %s\n", #call), 1

enum { BINDINGS = 5, MOST_STATISTICS = 64, MOST_BYTES = 1 << 26 };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int count, char **arguments) {
  FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
  if (!file) return fprintf(stderr, "give a SPIR-V file\n"), 1;
  uint32_t *code = malloc(MOST_BYTES);
  size_t bytes = fread(code, 1, MOST_BYTES, file);

  VkInstance instance;
  VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
  VkInstanceCreateInfo instanceInfo = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  CHECK(vkCreateInstance(&instanceInfo, NULL, &instance));
  VkPhysicalDevice physical;
  uint32_t found = 1;
  CHECK(vkEnumeratePhysicalDevices(instance, &found, &physical));

  VkDevice device;
  const float priority = 1;
  const char *extension = VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME;
  VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  VkDeviceCreateInfo deviceInfo = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                                   .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension};
  CHECK(vkCreateDevice(physical, &deviceInfo, NULL, &device));

  VkDescriptorSetLayoutBinding bindings[BINDINGS];
  for (uint32_t at = 0; at < BINDINGS; at++) {
    VkDescriptorType type = at == 0 ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    bindings[at] = (VkDescriptorSetLayoutBinding){at, type, 1, VK_SHADER_STAGE_COMPUTE_BIT};
  }
  VkDescriptorSetLayout set;
  VkDescriptorSetLayoutCreateInfo setInfo = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = BINDINGS,
                                             .pBindings = bindings};
  CHECK(vkCreateDescriptorSetLayout(device, &setInfo, NULL, &set));
  VkPipelineLayout layout;
  VkPipelineLayoutCreateInfo layoutInfo = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1, .pSetLayouts = &set};
  CHECK(vkCreatePipelineLayout(device, &layoutInfo, NULL, &layout));

  double began = now();
  VkShaderModule module;
  VkShaderModuleCreateInfo moduleInfo = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = bytes, .pCode = code};
  CHECK(vkCreateShaderModule(device, &moduleInfo, NULL, &module));
  VkPipeline pipeline;
  VkComputePipelineCreateInfo pipelineInfo = {
      VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .flags = VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR, .layout = layout,
      .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module,
                .pName = "dawn_entry_point"}};
  CHECK(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &pipelineInfo, NULL, &pipeline));
  printf("Seconds: %f\n", now() - began);

  VkPipelineExecutableStatisticKHR statistics[MOST_STATISTICS] = {0};
  for (int at = 0; at < MOST_STATISTICS; at++) statistics[at].sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR;
  VkPipelineExecutableInfoKHR executable = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, .pipeline = pipeline};
  PFN_vkGetPipelineExecutableStatisticsKHR getStatistics =
      (PFN_vkGetPipelineExecutableStatisticsKHR)vkGetDeviceProcAddr(device, "vkGetPipelineExecutableStatisticsKHR");
  found = MOST_STATISTICS;
  CHECK(getStatistics(device, &executable, &found, statistics));
  for (uint32_t at = 0; at < found; at++) printf("%s: %llu\n", statistics[at].name, (unsigned long long)statistics[at].value.u64);
  return 0;
}
