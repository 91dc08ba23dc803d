package io.apachemod.servlet.internal.container;

import java.io.IOException;

import jakarta.servlet.ServletException;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;

/**
 * Notes that a request came through a proxy, before Tomcat's {@code RemoteIpValve} takes
 * the header away that says so.
 */
public final class ForwardedValve extends ValveBase {

	static final String NOTE = ForwardedValve.class.getName();

	public ForwardedValve() {
		super(true);
	}

	@Override
	public void invoke(Request request, Response response) throws IOException, ServletException {
		if (request.getHeader("X-Forwarded-For") != null) {
			request.setNote(NOTE, true);
		}
		getNext().invoke(request, response);
	}

}
