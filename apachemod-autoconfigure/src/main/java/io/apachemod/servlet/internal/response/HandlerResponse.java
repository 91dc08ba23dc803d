package io.apachemod.servlet.internal.response;

import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;

/**
 * The response as a servlet gets it. It tells the headers that the handler sets from
 * those of the web filters, which a stored response leaves out.
 */
final class HandlerResponse extends HttpServletResponseWrapper {

	private final HeaderTableResponse table;

	HandlerResponse(HttpServletResponse wrapped, HeaderTableResponse table) {
		super(wrapped);
		this.table = table;
	}

	@Override
	public void setHeader(String name, String value) {
		this.table.asHandler(name, () -> super.setHeader(name, value));
	}

	@Override
	public void addHeader(String name, String value) {
		this.table.asHandler(name, () -> super.addHeader(name, value));
	}

	@Override
	public void setIntHeader(String name, int value) {
		this.table.asHandler(name, () -> super.setIntHeader(name, value));
	}

	@Override
	public void addIntHeader(String name, int value) {
		this.table.asHandler(name, () -> super.addIntHeader(name, value));
	}

	@Override
	public void setDateHeader(String name, long date) {
		this.table.asHandler(name, () -> super.setDateHeader(name, date));
	}

	@Override
	public void addDateHeader(String name, long date) {
		this.table.asHandler(name, () -> super.addDateHeader(name, date));
	}

}
