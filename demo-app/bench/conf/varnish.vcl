vcl 4.1;

backend nginx {
	.host = "127.0.0.1";
	.port = "@NGINX@";
}

sub vcl_backend_fetch {
	set bereq.http.Host = "gzip";
}

sub vcl_deliver {
	if (obj.hits > 0) {
		set resp.http.X-Cache = "hit";
	}
}
