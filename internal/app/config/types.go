package config

import (
	"github.com/shorewatch/shorewatch/ingest/audio"
	"github.com/shorewatch/shorewatch/ingest/can"
	commandinput "github.com/shorewatch/shorewatch/ingest/command"
	natsinput "github.com/shorewatch/shorewatch/ingest/nats"
	"github.com/shorewatch/shorewatch/ingest/serial"
	"github.com/shorewatch/shorewatch/ingest/tcp"
	"github.com/shorewatch/shorewatch/ingest/udp"
	"github.com/shorewatch/shorewatch/internal/inputtype"
	"github.com/shorewatch/shorewatch/internal/sinktype"
	"github.com/shorewatch/shorewatch/sink/alertmanager"
	"github.com/shorewatch/shorewatch/sink/command"
	"github.com/shorewatch/shorewatch/sink/email"
	"github.com/shorewatch/shorewatch/sink/jsonl"
	"github.com/shorewatch/shorewatch/sink/mqtt"
	natssink "github.com/shorewatch/shorewatch/sink/nats"
	"github.com/shorewatch/shorewatch/sink/nmea"
	"github.com/shorewatch/shorewatch/sink/ntfy"
	"github.com/shorewatch/shorewatch/sink/pushover"
	"github.com/shorewatch/shorewatch/sink/tak"
	"github.com/shorewatch/shorewatch/sink/telegram"
	"github.com/shorewatch/shorewatch/sink/webhook"
)

// inputTypes lists every type of input.
var inputTypes = []inputtype.Type{
	serial.Type,
	udp.Type,
	tcp.Type,
	can.Type,
	audio.Type,
	commandinput.Type,
	natsinput.Type,
}

// sinkTypes lists every type of sink.
var sinkTypes = []sinktype.Type{
	alertmanager.Type,
	command.Type,
	email.Type,
	jsonl.Type,
	mqtt.Type,
	natssink.Type,
	nmea.Type,
	ntfy.Type,
	pushover.Type,
	tak.Type,
	telegram.Type,
	webhook.Type,
}
