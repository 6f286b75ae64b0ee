package service

// The packaged service's configuration, and the folder that systemd gives it.
const (
	ConfigFile = "/etc/shorewatch/shorewatch.yml"
	DataDir    = "/var/lib/shorewatch"
)
