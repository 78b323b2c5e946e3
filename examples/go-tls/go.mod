module met-intercept/examples/go-tls

go 1.22
