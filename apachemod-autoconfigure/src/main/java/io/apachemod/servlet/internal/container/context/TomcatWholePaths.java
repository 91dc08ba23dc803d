package io.apachemod.servlet.internal.container.context;

import java.nio.charset.StandardCharsets;
import java.util.function.BooleanSupplier;

import org.apache.catalina.Lifecycle;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.connector.CoyoteAdapter;
import org.apache.tomcat.util.buf.MessageBytes;

import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.web.util.UriUtils;

/**
 * A front file speaks of whole paths, while Tomcat gives an application only those under
 * its context path. So every request is put below that path before Tomcat maps it.
 */
public final class TomcatWholePaths implements WebServerFactoryCustomizer<TomcatServletWebServerFactory> {

	private final BooleanSupplier isFront;

	public TomcatWholePaths(BooleanSupplier isFront) {
		this.isFront = isFront;
	}

	@Override
	public void customize(TomcatServletWebServerFactory factory) {
		factory.addConnectorCustomizers((connector) -> connector.addLifecycleListener((event) -> {
			if (event.getType().equals(Lifecycle.AFTER_INIT_EVENT) && !factory.getContextPath().isEmpty()) {
				connector.getProtocolHandler().setAdapter(new Prefixing(connector, factory.getContextPath()));
			}
		}));
	}

	private final class Prefixing extends CoyoteAdapter {

		private final String prefix;

		Prefixing(Connector connector, String contextPath) {
			super(connector);
			this.prefix = UriUtils.encodePath(contextPath, StandardCharsets.UTF_8);
		}

		@Override
		public void service(org.apache.coyote.Request request, org.apache.coyote.Response response) throws Exception {
			MessageBytes uri = request.requestURI();
			if (TomcatWholePaths.this.isFront.getAsBoolean() && uri.startsWithIgnoreCase("/", 0)) {
				byte[] whole = (this.prefix + uri).getBytes(StandardCharsets.ISO_8859_1);
				uri.setBytes(whole, 0, whole.length);
			}
			super.service(request, response);
		}

	}

}
