package io.apachemod.servlet.internal.container;

import org.apache.tomcat.util.net.AbstractEndpoint;
import org.apache.tomcat.util.net.SocketEvent;
import org.apache.tomcat.util.net.SocketWrapperBase;

/** Stands before the handler of one of Tomcat's ports, and passes everything on to it. */
public abstract class TomcatSocketHandler<S> implements AbstractEndpoint.Handler<S> {

	private final AbstractEndpoint.Handler<S> tomcat;

	protected TomcatSocketHandler(AbstractEndpoint.Handler<S> tomcat) {
		this.tomcat = tomcat;
	}

	@Override
	public SocketState process(SocketWrapperBase<S> socket, SocketEvent event) {
		return this.tomcat.process(socket, event);
	}

	@Override
	public void release(SocketWrapperBase<S> socket) {
		this.tomcat.release(socket);
	}

	@Override
	public Object getGlobal() {
		return this.tomcat.getGlobal();
	}

	@Override
	public void pause() {
		this.tomcat.pause();
	}

	@Override
	public void recycle() {
		this.tomcat.recycle();
	}

}
