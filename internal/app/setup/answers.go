package setup

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/sinktype"
)

// Answers holds the answer to each question. The tags make each a flag, and a question whose flag is given is not asked.
// Make one with [NewAnswers].
type Answers struct {
	Config  string `placeholder:"FILE" help:"Where to write. By default the service's file if the package is installed, and else shorewatch.yml."`
	Service *bool  `negatable:"" help:"Restart the packaged service, and drill that. This is the default for the service's file."`
	Listen  string `placeholder:"ADDR" help:"Serve the console here (127.0.0.1:8585)."`
	Add     bool   `help:"Add the routes and receivers that the flags name to a configuration that exists."`
	Yes     bool   `short:"y" help:"Ask nothing, and take the defaults. Without a terminal, that is always so."`

	Probe      []string `group:"Receivers" sep:"none" placeholder:"DEVICE" help:"Look for receivers on these ports only."`
	RaiseLines *bool    `group:"Receivers" negatable:"" help:"Raise DTR and RTS on ports that are silent without, and on those of --serial. Some cables then key a transmitter."`
	Serial     []string `group:"Receivers" sep:"none" placeholder:"DEVICE[:BAUD]" help:"Use this port without looking, at 38400 baud unless given."`
	UDP        []string `group:"Receivers" name:"udp" sep:"none" placeholder:"ADDR" help:"Listen for UDP here."`
	TCP        []string `group:"Receivers" name:"tcp" sep:"none" placeholder:"HOST:PORT" help:"Connect to a TCP feed."`
	Audio      bool     `group:"Receivers" help:"Hear DSC on channel 70 with an SDR stick, through rtl_fm."`
	DSCStick   string   `group:"Receivers" name:"dsc-stick" placeholder:"SERIAL" help:"The serial number of that stick, if there are several."`
	DSCPPM     string   `group:"Receivers" name:"dsc-ppm" placeholder:"PPM" help:"Its frequency error, as 'rtl_test -p' measures it. Write --dsc-ppm=-23 for a negative one."`
	AISCatcher bool     `group:"Receivers" name:"ais-catcher" help:"Hear AIS with an SDR stick, through AIS-catcher with its sharing off."`
	AISStick   string   `group:"Receivers" name:"ais-stick" placeholder:"SERIAL" help:"The serial number of that stick, if there are several."`
	AISPPM     string   `group:"Receivers" name:"ais-ppm" placeholder:"PPM" help:"Its frequency error."`

	Station     string `group:"The station" placeholder:"NAME" help:"Its name. By default the computer's."`
	Position    string `group:"The station" placeholder:"LAT,LON" help:"Where it is, such as '50.6, -1.3'."`
	RadiusNM    string `group:"The station" name:"radius-nm" placeholder:"MILES" help:"How far the crew goes. A casualty that is surely further away is paged quietly."`
	OnlineChart *bool  `group:"The station" negatable:"" help:"Show OpenStreetMap and OpenSeaMap on the console's chart."`

	Page []string `group:"Reaching the crew" placeholder:"ROUTE" help:"A route to be asked about, such as pushover. A route's own flags choose it too."`
	Name string   `group:"Reaching the crew" placeholder:"NAME" help:"What to call the route, such as the person whom it reaches. By default its type."`
	// Plugins holds the flags of the routes, which write into routes.
	kong.Plugins
	routes []route

	HeartbeatURL string `group:"Watching the watch" env:"SHOREWATCH_HEARTBEAT_URL" placeholder:"URL" help:"A dead man's switch to call while the station is ready."`
	DrillEvery   string `group:"Watching the watch" placeholder:"TIME" help:"Drill the crew this often, such as 7d. 0 means never."`
	DrillAt      string `group:"Watching the watch" placeholder:"HH:MM" help:"At this time of day (10:00)."`
	Wait         string `group:"Watching the watch" default:"2m" placeholder:"TIME" help:"How long the first drill waits for an answer (2m). 0 leaves it out."`
}

// NewAnswers gives empty answers, with a route and its flags for each type of sink that says how it is set up.
func NewAnswers() (a Answers) {
	types := slices.DeleteFunc(config.SinkTypes(), func(t sinktype.Type) bool { return t.Setup == nil })
	slices.SortStableFunc(types, func(x, y sinktype.Type) int { return cmp.Compare(x.Setup.Rank, y.Setup.Rank) })
	for _, t := range types {
		r := route{name: t.Name, kind: t.Name, Setup: t.Setup}
		for _, about := range t.Setup.Keys {
			k := key{SetupKey: about, flag: t.Name}
			if k.Name != t.Name {
				k.flag += "-" + strings.ReplaceAll(k.Name, "_", "-")
			}
			k.value = a.addFlag(k)
			r.keys = append(r.keys, k)
		}
		a.routes = append(a.routes, r)
	}
	return a
}

// addFlag gives the place of the new flag's value. The flag library reads only tagged structs, so it makes one.
func (a *Answers) addFlag(k key) *string {
	tag := fmt.Sprintf(`group:"Reaching the crew" name:%q help:%q placeholder:%q`, k.flag, k.FlagHelp, k.Placeholder)
	if k.Env != "" {
		tag += fmt.Sprintf(" env:%q", k.Env)
	}
	field := reflect.StructField{Name: "Value", Type: reflect.TypeFor[string](), Tag: reflect.StructTag(tag)}
	holder := reflect.New(reflect.StructOf([]reflect.StructField{field}))
	a.Plugins = append(a.Plugins, holder.Interface())
	return holder.Elem().Field(0).Addr().Interface().(*string)
}
