package io.apachemod.servlet.internal.container.context;

import java.nio.charset.StandardCharsets;
import java.util.function.BooleanSupplier;

import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

import org.springframework.boot.jetty.servlet.JettyServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.web.util.UriUtils;

/**
 * A front file speaks of whole paths, while Jetty gives an application only those under
 * its context path. So every request is put below that path before Jetty maps it.
 */
public final class JettyWholePaths implements WebServerFactoryCustomizer<JettyServletWebServerFactory> {

	private final BooleanSupplier isFront;

	public JettyWholePaths(BooleanSupplier isFront) {
		this.isFront = isFront;
	}

	@Override
	public void customize(JettyServletWebServerFactory factory) {
		factory.addServerCustomizers((server) -> {
			if (!factory.getContextPath().isEmpty()) {
				server.insertHandler(new Prefixing(factory.getContextPath()));
			}
		});
	}

	private final class Prefixing extends Handler.Wrapper {

		private final String prefix;

		Prefixing(String contextPath) {
			this.prefix = UriUtils.encodePath(contextPath, StandardCharsets.UTF_8);
		}

		@Override
		public boolean handle(Request request, Response response, Callback callback) throws Exception {
			HttpURI uri = request.getHttpURI();
			String path = uri.getPath();
			boolean moves = JettyWholePaths.this.isFront.getAsBoolean() && path != null && path.startsWith("/");
			return super.handle(moves ? Request.serveAs(request, HttpURI.build(uri).path(this.prefix + path)) : request,
					response, callback);
		}

	}

}
