# From the top of the checkout: docker build -f deploy/Dockerfile -t shorewatch .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w" -o /shorewatch ./cmd/shorewatch && mkdir /state

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /shorewatch /usr/bin/shorewatch
COPY --from=build --chown=65532:65532 /state /var/lib/shorewatch
COPY configs/shorewatch.yml /etc/shorewatch/shorewatch.yml
USER 65532:65532
ENV STATE_DIRECTORY=/var/lib/shorewatch
VOLUME /var/lib/shorewatch
ENTRYPOINT ["/usr/bin/shorewatch"]
CMD ["run", "--config", "/etc/shorewatch/shorewatch.yml"]
