package email

import (
	"strings"

	"github.com/shorewatch/shorewatch/internal/sinktype"
)

var setup = sinktype.Setup{
	Label:  "Email. It takes no answer",
	Rank:   4,
	Person: "to",
	Keys: []sinktype.SetupKey{
		{
			Name: "server", FlagHelp: "The mail server.", Placeholder: "HOST:PORT",
			Question: "The mail server and its port", Hint: "Such as smtp.example.org:587.",
		},
		{
			Name: "from", FlagHelp: "The sender.", Placeholder: "ADDRESS",
			Question: "The sender's address",
		},
		{
			Name: "to", FlagHelp: "The crew's addresses.", Placeholder: "ADDRESS,...",
			Question: "The crew's addresses", Hint: "Put commas between them.", List: splitAddresses,
		},
		{
			Name: "username", FlagHelp: "The name for the mail server.", Placeholder: "NAME",
			Question: "The name for the server", Hint: "Leave it empty if none is needed.", Optional: true,
		},
		{
			Name: "password", FlagHelp: "The password for the mail server.", Env: "SHOREWATCH_EMAIL_PASSWORD",
			Question: "Its password", Optional: true, Secret: true,
			Hint: "Gmail and many others want an \"app password\", which you make in the account's security settings.",
			Try:  sinktype.TryByProbe,
		},
		{Name: "tls", FlagHelp: "starttls, implicit or none. By default it goes by the port.", Placeholder: "MODE"},
	},
}

func splitAddresses(answer string) (addresses []string) {
	for field := range strings.FieldsFuncSeq(answer, func(r rune) bool { return r == ',' || r == ';' }) {
		if address := strings.TrimSpace(field); address != "" {
			addresses = append(addresses, address)
		}
	}
	return addresses
}
