package io.apachemod.testing.mvc;

import java.net.InetSocketAddress;
import java.security.cert.X509Certificate;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import reactor.core.publisher.Flux;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpCookie;
import org.springframework.http.server.ServletServerHttpRequest;
import org.springframework.http.server.reactive.AbstractServerHttpRequest;
import org.springframework.http.server.reactive.SslInfo;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;

/** A servlet's request. Its body is read on the thread that asks for it. */
final class BlockingRequest extends AbstractServerHttpRequest {

	private final HttpServletRequest request;

	BlockingRequest(ServletServerHttpRequest request) {
		super(request.getMethod(), request.getURI(), request.getServletRequest().getContextPath(),
				request.getHeaders());
		this.request = request.getServletRequest();
	}

	@Override
	protected MultiValueMap<String, HttpCookie> initCookies() {
		MultiValueMap<String, HttpCookie> cookies = new LinkedMultiValueMap<>();
		for (Cookie cookie : (this.request.getCookies() != null) ? this.request.getCookies() : new Cookie[0]) {
			cookies.add(cookie.getName(), new HttpCookie(cookie.getName(), cookie.getValue()));
		}
		return cookies;
	}

	@Override
	protected SslInfo initSslInfo() {
		X509Certificate[] chain = (X509Certificate[]) this.request
			.getAttribute("jakarta.servlet.request.X509Certificate");
		return this.request.isSecure() ? SslInfo.from(this.request.getServletConnection().getConnectionId(),
				(chain != null) ? chain : new X509Certificate[0]) : null;
	}

	@Override
	public InetSocketAddress getLocalAddress() {
		return new InetSocketAddress(this.request.getLocalAddr(), this.request.getLocalPort());
	}

	@Override
	public InetSocketAddress getRemoteAddress() {
		return new InetSocketAddress(this.request.getRemoteAddr(), Math.max(0, this.request.getRemotePort()));
	}

	@Override
	@SuppressWarnings({ "unchecked", "TypeParameterUnusedInFormals" })
	public <T> T getNativeRequest() {
		return (T) this.request;
	}

	@Override
	public Flux<DataBuffer> getBody() {
		return DataBufferUtils.readInputStream(this.request::getInputStream, DefaultDataBufferFactory.sharedInstance,
				8192);
	}

}
