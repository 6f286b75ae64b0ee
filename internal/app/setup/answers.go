package setup

// Answers holds the answer to each question. The tags make each a flag, and a question whose flag is given is not asked.
type Answers struct {
	Config  string `placeholder:"FILE" help:"Where to write. By default the service's file if the package is installed, and else shorewatch.yml."`
	Service *bool  `negatable:"" help:"Restart the packaged service, and drill that. This is the default for the service's file."`
	Listen  string `placeholder:"ADDR" help:"Serve the console here (127.0.0.1:8585)."`
	Yes     bool   `short:"y" help:"Ask nothing, and take the defaults. Without a terminal, that is always so."`

	Probe      []string `group:"Receivers" sep:"none" placeholder:"DEVICE" help:"Look for receivers on these ports only."`
	RaiseLines *bool    `group:"Receivers" negatable:"" help:"Raise DTR and RTS on ports that are silent without, and on those of --serial. Some cables then key a transmitter."`
	Serial     []string `group:"Receivers" sep:"none" placeholder:"DEVICE[:BAUD]" help:"Use this port without looking, at 38400 baud unless given."`
	UDP        []string `group:"Receivers" name:"udp" sep:"none" placeholder:"ADDR" help:"Listen for UDP here."`
	TCP        []string `group:"Receivers" name:"tcp" sep:"none" placeholder:"HOST:PORT" help:"Connect to a TCP feed."`
	Audio      bool     `group:"Receivers" help:"Hear DSC on channel 70 with an SDR stick, through rtl_fm."`

	Station  string `group:"The station" placeholder:"NAME" help:"Its name. By default the computer's."`
	Position string `group:"The station" placeholder:"LAT,LON" help:"Where it is, such as '50.6, -1.3'."`

	Page     []string `group:"Reaching the crew" placeholder:"ROUTE" help:"pushover, ntfy, telegram, email or command. A route's own flags choose it too."`
	Pushover struct {
		Token string `env:"SHOREWATCH_PUSHOVER_TOKEN" help:"Your application's API token."`
		User  string `env:"SHOREWATCH_PUSHOVER_USER" placeholder:"KEY" help:"The key of a user or a group."`
		URL   string `placeholder:"URL" help:"Another address for Pushover."`
	} `group:"Reaching the crew" embed:"" prefix:"pushover-"`
	Ntfy struct {
		URL      string `placeholder:"URL" help:"The ntfy server."`
		Topic    string `placeholder:"NAME" help:"The crew's topic. By default a random one."`
		AckTopic string `placeholder:"NAME" help:"The topic for answers. By default a random one."`
		Token    string `env:"SHOREWATCH_NTFY_TOKEN" help:"An access token, if the server needs one."`
	} `group:"Reaching the crew" embed:"" prefix:"ntfy-"`
	Telegram struct {
		Token string `env:"SHOREWATCH_TELEGRAM_TOKEN" help:"The bot's token."`
		Chat  string `placeholder:"ID" help:"The chat's number, or its @name."`
		URL   string `placeholder:"URL" help:"Another address for Telegram."`
	} `group:"Reaching the crew" embed:"" prefix:"telegram-"`
	Email struct {
		Server   string `placeholder:"HOST:PORT" help:"The mail server."`
		From     string `placeholder:"ADDRESS" help:"The sender."`
		To       string `placeholder:"ADDRESS,..." help:"The crew's addresses."`
		Username string `placeholder:"NAME" help:"The name for the mail server."`
		Password string `env:"SHOREWATCH_EMAIL_PASSWORD" help:"The password for the mail server."`
		TLS      string `placeholder:"MODE" help:"starttls, implicit or none. By default it goes by the port."`
	} `group:"Reaching the crew" embed:"" prefix:"email-"`
	Command string `group:"Reaching the crew" placeholder:"PROGRAM" help:"A program to run for each page, as for a siren."`

	HeartbeatURL string `group:"Watching the watch" env:"SHOREWATCH_HEARTBEAT_URL" placeholder:"URL" help:"A dead man's switch to call while the station is ready."`
	DrillEvery   string `group:"Watching the watch" placeholder:"TIME" help:"Drill the crew this often, such as 7d. 0 means never."`
	DrillAt      string `group:"Watching the watch" placeholder:"HH:MM" help:"At this time of day (10:00)."`
	Wait         string `group:"Watching the watch" default:"2m" placeholder:"TIME" help:"How long the first drill waits for an answer (2m). 0 leaves it out."`
}
