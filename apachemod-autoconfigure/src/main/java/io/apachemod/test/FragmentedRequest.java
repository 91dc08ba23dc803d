package io.apachemod.test;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;

import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.Cookie;

import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.mock.web.DelegatingServletInputStream;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.web.util.UriUtils;

import io.apachemod.expr.Variables;
import io.apachemod.support.internal.net.DefaultPorts;

/** A servlet request whose body is read in the pieces that the test has cut. */
final class FragmentedRequest extends MockHttpServletRequest {

	private final ServletInputStream body;

	FragmentedRequest(ServletContext context, ServerHttpRequest request, List<byte[]> pieces) {
		super(context, request.getMethod().name(), request.getPath().value());
		URI uri = request.getURI();
		setContextPath(request.getPath().contextPath().value());
		setPathInfo(UriUtils.decode(request.getPath().pathWithinApplication().value(), StandardCharsets.UTF_8));
		setQueryString(uri.getRawQuery());
		request.getQueryParams().forEach((name, values) -> addParameter(name, values.toArray(String[]::new)));
		if (uri.getHost() != null) {
			setScheme(uri.getScheme());
			setSecure(uri.getScheme().equals("https"));
			setServerName(uri.getHost());
			setServerPort((uri.getPort() >= 0) ? uri.getPort() : DefaultPorts.of(isSecure() ? "https" : "http"));
		}
		InetSocketAddress client = request.getRemoteAddress();
		if (client != null) {
			setRemoteAddr(Variables.address(client));
			setRemotePort(client.getPort());
		}
		setCookies(request.getCookies()
			.values()
			.stream()
			.flatMap(List::stream)
			.map((cookie) -> new Cookie(cookie.getName(), cookie.getValue()))
			.toArray(Cookie[]::new));
		request.getHeaders().forEach((name, values) -> {
			removeHeader(name);
			values.forEach((value) -> addHeader(name, value));
		});
		if (!pieces.isEmpty() && request.getHeaders().getContentLength() < 0) {
			removeHeader(HttpHeaders.TRANSFER_ENCODING);
			addHeader(HttpHeaders.TRANSFER_ENCODING, "chunked");
		}
		// Its reads end where a piece does
		InputStream joined = new SequenceInputStream(Collections
			.enumeration(pieces.stream().filter((piece) -> piece.length > 0).map(ByteArrayInputStream::new).toList()));
		this.body = new DelegatingServletInputStream(joined) {

			@Override
			public int read(byte[] bytes, int offset, int length) throws IOException {
				return joined.read(bytes, offset, length);
			}

		};
	}

	@Override
	public ServletInputStream getInputStream() {
		return this.body;
	}

}
