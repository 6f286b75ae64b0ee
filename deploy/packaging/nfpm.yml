# deploy/build.sh sets the variables.
name: shorewatch
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: comm
priority: optional
maintainer: The Shorewatch project
description: |
  Distress alerts from shore AIS and DSC receivers
  Shorewatch reads NMEA from serial ports and the network, and turns SART, MOB,
  EPIRB-AIS and DSC distress into alerts. It only listens, is not type-approved,
  and does not replace a GMDSS watch.
depends: [passwd]
recommends: [ca-certificates]
suggests: [rtl-sdr, alsa-utils]
umask: 0o022
contents:
  - {src: "${BINARY}", dst: /usr/bin/shorewatch, expand: true}
  - {src: deploy/systemd/shorewatch.service, dst: /lib/systemd/system/shorewatch.service}
  # The configuration may come to hold passwords.
  - {dst: /etc/shorewatch, type: dir, file_info: {mode: 0o750, group: shorewatch}}
  - {src: configs/shorewatch.yml, dst: /etc/shorewatch/shorewatch.yml, type: config|noreplace}
  - {src: "${STAGE}/bash", dst: /usr/share/bash-completion/completions/shorewatch, expand: true}
  - {src: "${STAGE}/zsh", dst: /usr/share/zsh/vendor-completions/_shorewatch, expand: true}
  - {src: "${STAGE}/fish", dst: /usr/share/fish/vendor_completions.d/shorewatch.fish, expand: true}
  - {src: README.md, dst: /usr/share/doc/shorewatch/README.md}
  - {src: CONTRIBUTING.md, dst: /usr/share/doc/shorewatch/CONTRIBUTING.md}
  - {src: docs, dst: /usr/share/doc/shorewatch/docs, type: tree}
  - {src: configs/*.yml, dst: /usr/share/shorewatch/configs/}
  - {src: configs/*.csv, dst: /usr/share/shorewatch/configs/}
  - {src: deploy/prometheus, dst: /usr/share/shorewatch/prometheus, type: tree}
  - {src: deploy/alertmanager, dst: /usr/share/shorewatch/alertmanager, type: tree}
  - {src: deploy/grafana, dst: /usr/share/shorewatch/grafana, type: tree}
scripts:
  preinstall: deploy/packaging/preinst
  postinstall: deploy/packaging/postinst
  preremove: deploy/packaging/prerm
  postremove: deploy/packaging/postrm
