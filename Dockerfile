# For the CPU:  docker build -t entrain .
# With CUDA:    docker build -t entrain --build-arg BUILD_IMAGE=nvidia/cuda:13.0.2-devel-ubuntu24.04 \
#                 --build-arg RUN_IMAGE=nvidia/cuda:13.0.2-runtime-ubuntu24.04 .
ARG BUILD_IMAGE=debian:12-slim
ARG RUN_IMAGE=debian:12-slim

FROM ${BUILD_IMAGE} AS build
COPY . /source
WORKDIR /source
RUN bash -c 'source scripts/setup.sh && install_packages "${build_packages[@]}" dpkg-dev file'
RUN cmake -B build -G Ninja -DENTRAIN_MPI=OFF -DCMAKE_UNITY_BUILD=ON && cmake --build build -j "$(nproc)"
RUN cpack --config build/CPackConfig.cmake -B /package

FROM ${RUN_IMAGE}
COPY --from=build /package/*.deb /tmp/
RUN apt-get update && apt-get install -y --no-install-recommends /tmp/*.deb && rm -rf /tmp/*.deb /var/lib/apt/lists/*
RUN useradd --system --uid 999 entrain && install -d -o entrain /data
USER 999
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["entrain"]
CMD ["serve", "--host", "0.0.0.0", "--data", "/data/store"]
