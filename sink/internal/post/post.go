// Package post makes the one HTTP request of a sink's attempt.
package post

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/shorewatch/shorewatch/sink"
)

// maxAnswer is read of an answer, so that the connection can be used again.
const maxAnswer = 64 << 10

// Do posts a body. Only 2xx is success, and no redirect is followed. The error
// quotes neither the URL nor the answer, since either can hold a secret.
func Do(ctx context.Context, client *http.Client, target *url.URL, header http.Header, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, target.String(), bytes.NewReader(body))
	if err != nil {
		return errors.New("the URL is not valid")
	}
	request.Header = header
	request.Header.Set("User-Agent", "shorewatch")
	direct := *client
	direct.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := direct.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if err != nil {
		return fmt.Errorf("%s: %w", target.Host, err)
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("%s %w it with %d %s", target.Host, sink.ErrRefused, response.StatusCode, http.StatusText(response.StatusCode))
	}
	_, _ = io.Copy(io.Discard, io.LimitReader(response.Body, maxAnswer)) // the status has said all
	return nil
}
