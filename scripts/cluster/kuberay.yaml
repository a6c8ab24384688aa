# A sweep as a KubeRay job. It needs:
#   - an image with ftsearch and ray[default], in place of ftsearch:0.1.0 below;
#   - a PersistentVolumeClaim named ftsearch-runs, which only the head mounts;
#   - kubectl create secret generic ftsearch-token --from-literal=token=$(openssl rand -hex 32)
# A retried job runs the same command, which resumes the run.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: ftsearch
spec:
  entrypoint: ftsearch search golay carbon --state both --time 2d --run /runs/weekend --address auto
  backoffLimit: 20
  shutdownAfterJobFinishes: true
  submitterPodTemplate:
    spec:
      restartPolicy: Never
      containers:
        - name: submitter
          image: &image ftsearch:0.1.0
          env: &environment
            - { name: RAY_AUTH_MODE, value: token }
            - name: RAY_AUTH_TOKEN
              valueFrom: { secretKeyRef: { name: ftsearch-token, key: token } }
            - { name: RAY_USAGE_STATS_ENABLED, value: "0" }
  rayClusterSpec:
    headGroupSpec:
      rayStartParams: { num-cpus: "0" }
      template:
        spec:
          containers:
            - name: head
              image: *image
              env: *environment
              resources:
                limits: { cpu: 2, memory: 8Gi }
              volumeMounts:
                - { name: runs, mountPath: /runs }
          volumes:
            - name: runs
              persistentVolumeClaim: { claimName: ftsearch-runs }
    workerGroupSpecs:
      - groupName: workers
        replicas: 8
        minReplicas: 0
        maxReplicas: 8
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                env: *environment
                resources:
                  # Room for each core's --trial-memory, so that the search ends a greedy trial before Kubernetes ends the pod.
                  limits: { cpu: 8, memory: 36Gi }
