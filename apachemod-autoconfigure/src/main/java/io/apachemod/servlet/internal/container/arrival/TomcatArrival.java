package io.apachemod.servlet.internal.container.arrival;

import java.io.IOException;
import java.util.Collections;

import jakarta.servlet.ServletException;
import org.apache.catalina.Engine;
import org.apache.catalina.Valve;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.core.StandardService;
import org.apache.catalina.valves.RemoteIpValve;
import org.apache.catalina.valves.ValveBase;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.http.HttpHeaders;

/**
 * Notes how a request came before {@link RemoteIpValve} changes it. Boot adds that valve
 * ahead of those that it is given, so this one joins the engine as soon as it exists.
 */
public final class TomcatArrival implements WebServerFactoryCustomizer<TomcatServletWebServerFactory> {

	private static final String NOTE = Arrival.class.getName();

	@Override
	public void customize(TomcatServletWebServerFactory factory) {
		factory.addConnectorCustomizers((connector) -> {
			if (connector.getService() instanceof StandardService service) {
				service.addPropertyChangeListener((change) -> {
					if (change.getNewValue() instanceof Engine engine) {
						engine.getPipeline().addValve(new NotingValve());
					}
				});
			}
		});
	}

	/** Returns {@code null} where Tomcat believes no proxy. */
	public static @Nullable Arrival of(Request request) {
		return (Arrival) request.getNote(NOTE);
	}

	private static final class NotingValve extends ValveBase {

		NotingValve() {
			super(true);
		}

		@Override
		public void invoke(Request request, Response response) throws IOException, ServletException {
			Valve later = getNext();
			while (later != null && !(later instanceof RemoteIpValve)) {
				later = later.getNext();
			}
			if (later instanceof RemoteIpValve forwarding && of(request) == null) {
				HttpHeaders taken = new HttpHeaders();
				String name = forwarding.getRemoteIpHeader();
				Collections.list(request.getHeaders(name)).forEach((value) -> taken.add(name, value));
				request.setNote(NOTE, new Arrival(request.getRemoteAddr(), request.getRemotePort(),
						request.getServerName(), request.getServerPort(), taken));
			}
			getNext().invoke(request, response);
		}

	}

}
