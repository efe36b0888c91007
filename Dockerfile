# docker build --build-arg VERSION=v1.2.3 --tag tailwatch:v1.2.3 .

# Go cross-compiles, so this stage runs natively whatever the target.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/monitor ./cmd/monitor
RUN mkdir -p /out/writable/tmp /out/writable/data

FROM scratch
LABEL org.opencontainers.image.title="Tailwatch" org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/LICENSE /src/NOTICE /usr/share/doc/tailwatch/
COPY --from=build --chown=65532:65532 /out/writable/ /
COPY --from=build /out/monitor /usr/local/bin/monitor
USER 65532:65532
WORKDIR /data
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/monitor"]
CMD ["serve", "--listen", ":8080"]
