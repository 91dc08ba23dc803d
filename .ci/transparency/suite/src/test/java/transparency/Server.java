package transparency;

import java.util.Locale;

/** The web server that both applications run on. */
enum Server {

	NETTY, TOMCAT, JETTY;

	static final Server CURRENT = valueOf(System.getProperty("server").toUpperCase(Locale.ROOT));

	static boolean isServlet() {
		return CURRENT != NETTY;
	}

	@Override
	public String toString() {
		return name().toLowerCase(Locale.ROOT);
	}

}
