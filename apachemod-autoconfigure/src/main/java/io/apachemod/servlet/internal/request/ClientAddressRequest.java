package io.apachemod.servlet.internal.request;

import java.net.InetAddress;
import java.net.InetSocketAddress;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;

/** A request from the client that the hooks have found. */
public final class ClientAddressRequest extends HttpServletRequestWrapper {

	private final InetSocketAddress client;

	public ClientAddressRequest(HttpServletRequest request, InetSocketAddress client) {
		super(request);
		this.client = client;
	}

	@Override
	public String getRemoteAddr() {
		InetAddress address = this.client.getAddress();
		return (address != null) ? address.getHostAddress() : this.client.getHostString();
	}

	@Override
	public String getRemoteHost() {
		return getRemoteAddr();
	}

	@Override
	public int getRemotePort() {
		return this.client.getPort();
	}

}
